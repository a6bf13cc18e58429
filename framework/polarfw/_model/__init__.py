"""Laws, sources and information; plugins and specs; and the readers of users' files."""
