"""Parameters, specs and the plugin registry. They know nothing of codes."""
