"""A one-building portfolio to put bills in."""

HEADER = "account_id,start_date,end_date,quantity,unit,estimated,issued_on,bill_id,cost"
PROPERTIES = "property_id,country,region,area_ft2\nP,CA,AB,1000\n"
ACCOUNTS = """\
account_id,property_id,utility
E,P,electricity
F,P,electricity
G,P,natural_gas
O,P,fuel_oil
"""
KEPT = "select start_date::text, end_date::text, quantity from bills order by all"
SUPERSEDED = "select source_row, reason, other_row from superseded_bills order by all"
REJECTED = "select source_row, reason from rejected_bills order by all"


def bill_file(*rows):
    """Rows may leave out the last columns. The first is row 2."""
    return "\n".join([HEADER, *(row + "," * (HEADER.count(",") - row.count(",")) for row in rows)]) + "\n"


def portfolio(*rows, settings="", files=None):
    return {
        "portfolio.toml": f"max_rejected_share = 1\n{settings}\n",
        "properties.csv": PROPERTIES,
        "accounts.csv": ACCOUNTS,
        **({"bills/a.csv": bill_file(*rows)} if rows else {}),
        **(files or {}),
    }
