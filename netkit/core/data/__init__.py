"""Network, Panel and Activity, and what they are made of: ids, attributes, ties and design."""
