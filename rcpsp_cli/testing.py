"""What a plugin's own tests need."""

from rcpsp_cli.authoring.trial import plugin_faults

__all__ = ["plugin_faults"]
