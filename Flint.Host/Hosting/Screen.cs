namespace Flint.Host.Hosting;

/// <summary>The terminal behind standard error, if it is one on which a line can be drawn again.</summary>
internal interface IScreen
{
    int Width { get; }

    int Height { get; }

    bool HasKey { get; }

    /// <summary>While this is set, Ctrl+C is a key and not a signal.</summary>
    bool ReadsInterrupt { set; }

    ConsoleKeyInfo ReadKey();
}

internal sealed class ConsoleScreen : IScreen
{
    // A serial line or a bare pseudo-terminal reports no size.
    public int Width => Console.WindowWidth is > 0 and var width ? width : 80;

    public int Height => Console.WindowHeight is > 0 and var height ? height : 24;

    public bool HasKey => Console.KeyAvailable;

    public bool ReadsInterrupt
    {
        set => Console.TreatControlCAsInput = value;
    }

    public ConsoleKeyInfo ReadKey() => Console.ReadKey(intercept: true);
}
