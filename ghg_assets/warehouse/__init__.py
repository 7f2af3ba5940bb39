"""Connections, transactions, migrations and the release of finished results."""
