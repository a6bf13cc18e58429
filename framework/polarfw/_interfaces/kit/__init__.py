"""For plugin authors: the contract, and a project to start from."""
