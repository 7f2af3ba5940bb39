"""Fund eligibility, returns and the index."""
