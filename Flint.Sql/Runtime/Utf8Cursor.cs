using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>Reads UTF-8 from the front. A <c>Take</c> that fails moves nothing.</summary>
internal ref struct Utf8Cursor(ReadOnlySpan<byte> text)
{
    private static readonly int[] MicrosOfDigit = [100_000, 10_000, 1000, 100, 10, 1];

    public ReadOnlySpan<byte> Rest { get; private set; } = text;

    public readonly bool AtEnd => Rest.IsEmpty;

    public void Skip(int count) => Rest = Rest[count..];

    public bool Take(char expected)
    {
        if (Rest.IsEmpty || Rest[0] != expected)
        {
            return false;
        }

        Skip(1);
        return true;
    }

    public bool TakeIgnoringCase(ReadOnlySpan<byte> expected)
    {
        var found = Rest.StartsWith(expected)
            || (Rest.Length >= expected.Length && Ascii.EqualsIgnoreCase(Rest[..expected.Length], expected));
        Skip(found ? expected.Length : 0);
        return found;
    }

    public readonly int CountDigits() =>
        Rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? end : Rest.Length;

    /// <summary>Takes as many digits as there are, up to <paramref name="most"/>, which is below ten.</summary>
    public bool TakeNumber(int least, int most, out int value)
    {
        value = 0;
        var count = 0;
        for (var rest = Rest; count < most && count < rest.Length && (uint)(rest[count] - '0') <= 9; count++)
        {
            value = (value * 10) + rest[count] - '0';
        }

        Skip(count >= least ? count : 0);
        return count >= least;
    }

    /// <summary>Takes up to <paramref name="most"/> digits of a fraction of a second, and gives its whole microseconds.</summary>
    public int TakeMicros(int most)
    {
        var micros = 0;
        var count = 0;
        for (var rest = Rest; count < most && count < rest.Length && (uint)(rest[count] - '0') <= 9; count++)
        {
            micros += count < MicrosOfDigit.Length ? (rest[count] - '0') * MicrosOfDigit[count] : 0;
        }

        Skip(count);
        return micros;
    }
}
