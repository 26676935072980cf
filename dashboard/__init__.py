"""The Panel app. It draws what the engine returns and does no physics."""
