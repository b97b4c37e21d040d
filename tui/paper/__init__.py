"""What is handed on: the bulletin, and pictures of traces. The only user of matplotlib, which it imports late."""
