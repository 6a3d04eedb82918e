"""Tables and markup."""
