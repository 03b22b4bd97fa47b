"""What the commands do with whole notebooks: reproduce, sweep, report and copy."""
