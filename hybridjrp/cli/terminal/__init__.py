"""What the commands show in a terminal. Users' text only ever goes into `Text`, never into markup."""
