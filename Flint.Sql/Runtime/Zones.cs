using System.Collections.Concurrent;
using System.Text;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>Time zones by the names that Java accepts: regions, offsets, <c>GMT+2</c> and the old three-letter ids.</summary>
internal static class Zones
{
    private const int LongestName = 64;
    private const int MostOffsetSeconds = 18 * 3600;

    // Rules are asked for within the years that NodaTime knows.
    private const long EarliestSecond = -300_000_000_000;
    private const long LatestSecond = 253_000_000_000;

    private const string ShortIds =
        "ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires ART=Africa/Cairo " +
        "AST=America/Anchorage BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare CNT=America/St_Johns " +
        "CST=America/Chicago CTT=Asia/Shanghai EAT=Africa/Addis_Ababa ECT=Europe/Paris IET=America/Indiana/Indianapolis " +
        "IST=Asia/Kolkata JST=Asia/Tokyo MIT=Pacific/Apia NET=Asia/Yerevan NST=Pacific/Auckland PLT=Asia/Karachi " +
        "PNT=America/Phoenix PRT=America/Puerto_Rico PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh " +
        "EST=Etc/GMT+5 MST=Etc/GMT+7 HST=Etc/GMT+10";

    private static readonly ConcurrentDictionary<string, DateTimeZone> Known = new(StringComparer.Ordinal);

    public static DateTimeZone? Find(string name) => Find(Encoding.UTF8.GetBytes(name));

    public static DateTimeZone? Find(ReadOnlySpan<byte> name)
    {
        if (TryParseFixed(name, out var seconds))
        {
            return seconds == 0 ? DateTimeZone.Utc : DateTimeZone.ForOffset(Offset.FromSeconds(seconds));
        }

        Span<char> buffer = stackalloc char[LongestName];
        if (!Encoding.UTF8.TryGetChars(name, buffer, out var length))
        {
            return null;
        }

        if (Known.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(buffer[..length], out var known))
        {
            return known;
        }

        var id = new string(buffer[..length]);
        var region = ShortIds.Split(' ').FirstOrDefault(pair => pair[..3] == id)?[4..] ?? id;
        return DateTimeZoneProviders.Tzdb.GetZoneOrNull(region) is { } zone ? Known.GetOrAdd(id, zone) : null;
    }

    /// <summary>Reads <c>Z</c>, or an offset with an optional <c>UTC</c>, <c>GMT</c> or <c>UT</c> before it.</summary>
    public static bool TryParseFixed(ReadOnlySpan<byte> name, out int seconds)
    {
        seconds = 0;
        var prefix = name.StartsWith("UTC"u8) || name.StartsWith("GMT"u8) ? 3 : name.StartsWith("UT"u8) ? 2 : 0;
        if (name is [(byte)'Z'] || (prefix > 0 && prefix == name.Length))
        {
            return true;
        }

        if (name[prefix..] is not [(byte)'+' or (byte)'-', _, ..])
        {
            return false;
        }

        var reader = new Utf8Cursor(name[(prefix + 1)..]);
        var packed = !reader.Rest.Contains((byte)':');
        var leastDigits = packed && reader.Rest.Length > 2 ? 2 : 1;
        int minutes = 0, extra = 0;
        var valid = reader.TakeNumber(leastDigits, 2, out var hours)
            && (reader.AtEnd || ((packed || reader.Take(':')) && reader.TakeNumber(leastDigits, 2, out minutes)))
            && (reader.AtEnd || ((packed || reader.Take(':')) && reader.TakeNumber(2, 2, out extra)));
        seconds = ((hours * 3600) + (minutes * 60) + extra) * (name[prefix] == '-' ? -1 : 1);
        return valid && reader.AtEnd && minutes < 60 && extra < 60 && Math.Abs(seconds) <= MostOffsetSeconds;
    }

    /// <summary>The zone's offset at a moment, in seconds. No zone means UTC.</summary>
    public static int OffsetAt(DateTimeZone? zone, long micros) =>
        zone is null ? 0 : zone.GetUtcOffset(InstantOf(micros)).Seconds;

    public static long ToLocal(DateTimeZone? zone, long micros) =>
        micros + (OffsetAt(zone, micros) * TimeSpan.MicrosecondsPerSecond);

    /// <summary>In a gap or an overlap, the offset from before the change applies.</summary>
    public static long ToUtc(DateTimeZone? zone, long localMicros)
    {
        if (zone is null)
        {
            return localMicros;
        }

        var interval = zone.GetZoneInterval(InstantOf(localMicros - TimeSpan.MicrosecondsPerDay));
        var utc = localMicros - (interval.WallOffset.Seconds * TimeSpan.MicrosecondsPerSecond);
        while (interval.HasEnd && InstantOf(utc) >= interval.End)
        {
            interval = zone.GetZoneInterval(interval.End);
            var later = localMicros - (interval.WallOffset.Seconds * TimeSpan.MicrosecondsPerSecond);
            if (InstantOf(later) < interval.Start)
            {
                break;
            }

            utc = later;
        }

        return utc;
    }

    public static Instant InstantOf(long micros) =>
        Instant.FromUnixTimeSeconds(
            Math.Clamp(Civil.FloorDivide(micros, TimeSpan.MicrosecondsPerSecond), EarliestSecond, LatestSecond));
}
