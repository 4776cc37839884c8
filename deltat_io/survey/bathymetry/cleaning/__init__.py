"""Which soundings are flyers: fish, bubbles, multiples and side lobes."""
