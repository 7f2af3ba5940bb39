"""Fetch the nearest stations' files from their publishers. No run needs this."""
