"""From share prices and balance sheets to the record of a listed bank that is priced."""
