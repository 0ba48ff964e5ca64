"""The digest as a message, and its way to e-mail, chat and webhooks."""
