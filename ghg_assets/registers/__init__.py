"""Properties, accounts and holdings."""
