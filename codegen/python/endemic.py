from symbolic.errors import NotDerived
def endemic(derivation):
    raise NotDerived("not written")
