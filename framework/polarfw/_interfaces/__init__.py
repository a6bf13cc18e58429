"""What meets a user: the command line, pictures, file transfer and the plugin kit."""
