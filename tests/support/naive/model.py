"""What the model of every provider can do."""


class Model:
    #: The attributes, each a set or a dict by bond, that hold a member's place, and the rest of a bond's history.
    PLACE = HISTORY = ()

    def rebalance(self, now):
        """The new profile, as {bond: weight}."""
        raise NotImplementedError

    def recall(self, attributes, name):
        memories = {attribute: getattr(self, attribute) for attribute in attributes}
        return {a: isinstance(memory, set) or memory[name] for a, memory in memories.items() if name in memory}

    def hand_on(self, now, old, new, place):
        """After an exchange for registration, what was remembered of the old bond is true of the new."""
        if self.recall(self.PLACE, new):
            return
        for attribute, value in (self.recall(self.HISTORY, old) | place).items():
            memory = getattr(self, attribute)
            memory.update([new] if isinstance(memory, set) else {new: value})

    def state_outside(self, name, month):
        return "ineligible"
