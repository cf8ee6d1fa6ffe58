"""Do people take an item soon after someone they follow? A test on the times in a log."""
