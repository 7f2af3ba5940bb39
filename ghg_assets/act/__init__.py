"""The ACT real-estate assessment and decarbonization pathways."""
