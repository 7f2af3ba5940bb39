"""From utility bills to auditable carbon and fund reporting for real estate."""

__version__ = "0.1.0"
