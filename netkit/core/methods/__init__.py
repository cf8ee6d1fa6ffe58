"""What a method needs in order to be run by a report or by the workbench."""
