"""One module per command. Each imports the pipeline only when it runs, which keeps --help quick."""
