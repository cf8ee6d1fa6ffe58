"""La Fond and Neville's own tests, which reassign the observed changes at random."""
