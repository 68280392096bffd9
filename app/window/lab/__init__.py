"""The Lab window: experiments, their analysis, and tuning."""
