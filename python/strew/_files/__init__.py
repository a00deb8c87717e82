"""Tables and space files, as people really save them. Nothing in a file is ever evaluated."""
