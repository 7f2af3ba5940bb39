"""Every table and column, declared once, in one module per stage."""
