from jupyter_client.manager import start_new_kernel
from support import ENVIRONMENT, ends


def test_a_kernel_shows_a_bar_is_interrupted_solves_again_and_leaves_nothing():
    manager, client = start_new_kernel(env=ENVIRONMENT)

    def run(source, on_text):
        def hook(message):
            if message["msg_type"] == "stream":
                on_text(message["content"]["text"])

        return client.execute_interactive(source, output_hook=hook, stop_on_error=False, timeout=120)["content"]

    shown, printed = [], []

    def interrupt(text):
        if not shown:
            manager.interrupt_kernel()
        shown.append(text)

    try:
        stopped = run("import fipdb, support; s = fipdb.Solver(); s.solve(**support.endless())", interrupt)
        assert stopped["ename"] == "KeyboardInterrupt"
        assert shown[0].startswith("\r[")
        run("print(s.solve(**support.TWO_LINKS).objective.round(), support.pid_of(s))", printed.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    objective, pid = "".join(printed).split()
    assert objective == "[3.]"
    assert ends(int(pid))
