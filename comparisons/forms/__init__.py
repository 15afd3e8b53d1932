"""What each action is given. The API checks its JSON with these same forms."""
