"""What we store: study files, links, the workspace, and the bundled data."""
