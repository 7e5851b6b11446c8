"""Frozen array types that the stages pass on. Units are hours, miles, kWh and money per day."""
