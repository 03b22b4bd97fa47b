"""What the commands do with whole notebooks: reproduce, sweep and copy."""
