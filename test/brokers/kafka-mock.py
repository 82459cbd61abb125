"""Runs librdkafka's mock cluster on loopback until its input closes: kafka-mock.py BROKERS

It prints the brokers' addresses, and then answers each line of input with librdkafka's error code, 0 for success:

    create TOPIC PARTITIONS
    lead TOPIC PARTITION BROKER
"""
import ctypes
import ctypes.util
import sys

LIST_OFFSETS = 2

library = ctypes.CDLL(ctypes.util.find_library("rdkafka") or "librdkafka.so.1")


def call(name, *arguments, returns=ctypes.c_int):
    function = getattr(library, f"rd_kafka_{name}")
    function.restype = returns
    return function(*(each.encode() if isinstance(each, str) else each for each in arguments))


class Handle(ctypes.c_void_p):
    """ctypes would turn a plain c_void_p result into an int, and pass that on in 32 bits."""


brokers = int(sys.argv[1])
settings = call("conf_new", returns=Handle)
call("conf_set", settings, "log_level", "0", None, 0)
owner = call("new", 0, settings, None, 0, returns=Handle)
cluster = call("mock_cluster_new", owner, brokers, returns=Handle)
# From version 4 of this response, the mock of librdkafka 2.0 writes a leader epoch that not all clients can read.
call("mock_set_apiversion", cluster, LIST_OFFSETS, 0, 3)
print(call("mock_cluster_bootstraps", cluster, returns=ctypes.c_char_p).decode(), flush=True)

commands = {
    "create": lambda topic, partitions: call("mock_topic_create", cluster, topic, partitions, brokers),
    "lead": lambda topic, partition, broker: call("mock_partition_set_leader", cluster, topic, partition, broker),
}
for command, topic, *numbers in map(str.split, sys.stdin):
    print(commands[command](topic, *map(int, numbers)), flush=True)
