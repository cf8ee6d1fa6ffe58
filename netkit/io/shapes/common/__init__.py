"""What several shapes share: candidate readings, headers, and the names of columns and waves."""
