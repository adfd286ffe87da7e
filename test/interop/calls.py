"""Answers calls, each a line of JSON: a function's name, then its arguments."""
import json
import sys
import traceback


def serve(functions):
    for line in sys.stdin:
        name, *args = json.loads(line)
        try:
            reply = {"result": functions[name](*args)}
        except Exception:
            reply = {"error": traceback.format_exc()[:4000]}
        print("\n" + json.dumps(reply, default=str), flush=True)
