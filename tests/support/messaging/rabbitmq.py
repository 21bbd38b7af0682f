"""A real RabbitMQ for the tests, with its own port mapper. Its ports are on loopback, and its files in one folder."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pika
from pika.exceptions import AMQPError

PASSWORD = "not-for-any-log"
PATIENCE = 120

# Runs a program until this shell's input ends, as it does however the tests end, and then kills it by its id.
_KEEPER = '"$@" </dev/null & trap "" INT TERM HUP; read _; kill -KILL $!; wait $!'
# For every Erlang process, since the server may start short-lived ones of its own.
_ON_LOOPBACK = "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}"
_NODE = "tests@localhost"


def find_programs():
    """The server and `epmd`, or None. Debian's script on the PATH changes user, so its own is preferred."""
    path = os.pathsep.join(["/usr/lib/rabbitmq/bin", os.environ.get("PATH", "")])
    programs = shutil.which("rabbitmq-server", path=path), shutil.which("epmd")
    return programs if all(programs) else None


class Broker:
    """A context manager. After `kill`, `start` brings it back with the same port and files."""

    def __init__(self, programs):
        self._program, self._epmd = programs
        self.port, self._distribution_port, self._epmd_port = _free_ports(3)
        self.url = f"amqp://desk:{PASSWORD}@127.0.0.1:{self.port}/%2F"
        self._server = None

    def __enter__(self):
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rabbitmq-")))
            (self._folder / "plugins").write_text("[].\n")
            (self._folder / "rabbitmq.conf").write_text(
                f"listeners.tcp.1 = 127.0.0.1:{self.port}\ndefault_user = desk\ndefault_pass = {PASSWORD}\n"
                "distribution.listener.interface = 127.0.0.1\n"
            )
            stack.callback(_end, self._run(self._epmd, "-address", "127.0.0.1", "-port", str(self._epmd_port)))
            stack.callback(self.kill)
            self.start()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self):
        self._server = self._run(self._program)
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                return pika.BlockingConnection(pika.URLParameters(self.url)).close()
            except AMQPError:
                output = (self._folder / "output").read_text(errors="replace")
                assert time.monotonic() < deadline and "BOOT FAILED" not in output, output
                time.sleep(0.1)

    def kill(self):
        """With SIGKILL, as in a crash."""
        if self._server:
            _end(self._server)

    @contextmanager
    def channel(self):
        with closing(pika.BlockingConnection(pika.URLParameters(self.url))) as connection:
            yield connection.channel()

    def publish(self, queue, bodies, **properties):
        """Persistent messages, which are on the broker's disk on return. The queue is declared."""
        with self.channel() as channel:
            channel.queue_declare(queue, durable=True)
            channel.tx_select()
            for body in bodies:
                channel.basic_publish("", queue, body, pika.BasicProperties(delivery_mode=2, **properties))
            channel.tx_commit()

    def waiting(self, queue):
        """How many messages no consumer has in hand."""
        with self.channel() as channel:
            return channel.queue_declare(queue, passive=True).method.message_count

    def drain(self, queue):
        """Takes the waiting messages, each as its properties and its body."""
        with self.channel() as channel:
            taken = iter(lambda: channel.basic_get(queue, auto_ack=True), (None, None, None))
            return [(properties, body) for _, properties, body in taken]

    def _run(self, *command):
        folder, port = self._folder, self._distribution_port
        # A node that is named from its start skips RabbitMQ's trial of the port, which listens on every interface.
        named = f"-sname {_NODE} -kernel inet_dist_listen_min {port} -kernel inet_dist_listen_max {port}"
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": folder,
            "LANG": "C.UTF-8",
            "ERL_AFLAGS": _ON_LOOPBACK,
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "ERL_EPMD_PORT": self._epmd_port,
            "RABBITMQ_ALLOW_INPUT": "true",  # The script then becomes the server, and so has its process id.
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": f"{named} -noinput +S 2:2 +sbwt none +sbwtdcpu none +sbwtdio none",
            "RABBITMQ_NODENAME": _NODE,
            "RABBITMQ_DIST_PORT": self._distribution_port,
            "RABBITMQ_CONF_ENV_FILE": folder / "rabbitmq-env.conf",
            "RABBITMQ_CONFIG_FILE": folder / "rabbitmq.conf",
            "RABBITMQ_ADVANCED_CONFIG_FILE": folder / "advanced.config",
            "RABBITMQ_ENABLED_PLUGINS_FILE": folder / "plugins",
            "RABBITMQ_MNESIA_BASE": folder / "data",
            "RABBITMQ_LOG_BASE": folder / "log",
        }
        with (folder / "output").open("ab") as output:
            return subprocess.Popen(
                ["sh", "-c", _KEEPER, "sh", *command],
                cwd=folder,
                env={name: str(value) for name, value in environment.items()},
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )


def _end(keeper):
    keeper.stdin.close()
    keeper.wait(PATIENCE)


def _free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
