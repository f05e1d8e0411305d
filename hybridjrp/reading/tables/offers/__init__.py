"""From rows of prices to the offers that can be bought: net, in one unit for each item, and valid."""
