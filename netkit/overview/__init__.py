"""What was read: sizes, attributes, degrees and a drawing."""

from netkit.overview.result import Description, describe

__all__ = ["Description", "describe"]
