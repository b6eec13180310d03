"""What every course over time answers, and the table of measures."""
