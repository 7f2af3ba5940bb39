"""A Canadian property fund index: eligibility, returns, releases and carbon beside return."""
