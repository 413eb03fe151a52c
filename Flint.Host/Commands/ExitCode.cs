namespace Flint.Host.Commands;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;

    /// <summary>The command line or the configuration is wrong, so trying again will not help.</summary>
    public const int Misuse = 2;
}
