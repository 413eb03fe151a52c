using System.Text;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>The English words of date patterns.</summary>
internal static class DateNames
{
    public static readonly string[] Months =
    [
        "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
    ];

    public static readonly string[] Weekdays = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
    public static readonly string[] Halves = ["AM", "PM"];
    public static readonly string[] Eras = ["BC", "AD"];
    public static readonly string[] LongEras = ["Before Christ", "Anno Domini"];
    public static readonly string[] Quarters = ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"];

    // As in Java, an abbreviation names a region, whose rules then decide between summer and winter time.
    private static readonly (string Name, string Region)[] Abbreviations =
    [
        ("EST", "America/New_York"), ("EDT", "America/New_York"), ("CST", "America/Chicago"), ("CDT", "America/Chicago"),
        ("MST", "America/Denver"), ("MDT", "America/Denver"), ("PST", "America/Los_Angeles"), ("PDT", "America/Los_Angeles"),
        ("AKST", "America/Juneau"), ("AKDT", "America/Juneau"), ("AST", "America/Halifax"), ("ADT", "America/Halifax"),
        ("BST", "Europe/London"), ("CEST", "Europe/Paris"), ("EEST", "Europe/Bucharest"), ("WEST", "Atlantic/Canary"),
        ("MSK", "Europe/Moscow"), ("KST", "Asia/Seoul"), ("HKT", "Asia/Hong_Kong"), ("SGT", "Asia/Singapore"),
        ("AEST", "Australia/Sydney"), ("AEDT", "Australia/Sydney"), ("NZST", "Pacific/Auckland"), ("NZDT", "Pacific/Auckland"),
    ];

    public static DateTimeZone? ZoneOf(ReadOnlySpan<byte> abbreviation)
    {
        foreach (var (name, region) in Abbreviations)
        {
            if (Ascii.EqualsIgnoreCase(abbreviation, name))
            {
                return DateTimeZoneProviders.Tzdb[region];
            }
        }

        return null;
    }
}
