"""
Name: TODO
Section: TODO
"""
import math

def funky_sum(a,b, mix):
    result=mix * a + (1 - mix) * b
    return result;


def total(n):
    ...

def swip_swap(source, c1, c2):
    ...
