from netkit.core.methods.interface import Call
from toy_method import oddness


def check(data, **parameters):
    """It takes any network."""


def call(choice):
    return Call(lambda: oddness(choice.network), f"oddness({choice.network_code})")
