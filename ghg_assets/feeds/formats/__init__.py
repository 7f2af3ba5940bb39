"""From a file of any accepted format to sheets of text."""
