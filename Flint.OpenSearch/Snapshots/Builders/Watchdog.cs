using System.Diagnostics;

namespace Flint.OpenSearch.Snapshots.Builders;

/// <summary>Ends a program and removes its folder if Flint is killed. Windows has no such guard.</summary>
internal static class Watchdog
{
    // The shell leaves a watcher behind and then becomes the program, so that there is no moment at which that runs unwatched.
    // If Flint is killed, the pipe closes without a line. A start script need not replace itself, so its children are ended too.
    private const string Script = """
        end() { kill -STOP "$1"; for child in $(pgrep -P "$1"); do end "$child"; done; kill -9 "$1"; }
        watch() { trap '' HUP INT TERM PIPE; read -r line <&3 || { end $$; sleep 1; rm -rf "$1"; }; }
        exec 3<&0 </dev/null
        (watch "$1" >/dev/null 2>&1 &)
        shift
        exec "$@" 3<&-
        """;

    /// <summary>Takes over the program's standard input.</summary>
    public static void Guard(ProcessStartInfo start, string folder)
    {
        start.RedirectStandardInput = true;
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        string[] launcher = ["-c", Script.ReplaceLineEndings("\n"), "flint-watchdog", folder, start.FileName];
        foreach (var (index, argument) in launcher.Index())
        {
            start.ArgumentList.Insert(index, argument);
        }

        start.FileName = "/bin/sh";
    }

    /// <summary>For a program that has ended, whose process id may be given to another.</summary>
    public static void Dismiss(Process guarded)
    {
        try
        {
            using var pipe = guarded.StandardInput;
            pipe.WriteLine();
        }
        catch (IOException)
        {
            // Nobody is watching any more.
        }
    }
}
