"""Which years the portfolio covers, and which one is reported."""
