"""What all results share: the base class, their citations and their saved form."""
