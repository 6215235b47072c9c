from validation_cases._kvlcc2 import compare, marin, sailed

ORDER = 11
TITLE = "KVLCC2 against free-running tests"
TEXT = """`kvlcc2_tank`, untuned, against MARIN's 7 m model (SIMMAN 2008). Advance is counted from the rudder order.
Captive-model coefficients give overshoots that are too small, here as in the paper: 7 of the 8, by up to 6.4 deg.
Two tanks differ by up to 3 deg on the same zig-zag."""


def cases():
    return compare(sailed("kvlcc2_tank"), marin(), "MARIN", "predicted", share=10)
