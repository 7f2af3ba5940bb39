"""Tell the layouts of bill files apart, and read tables of bills."""
