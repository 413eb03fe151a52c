namespace Flint.Tests.Sources;

/// <summary>
/// Which files a location and its options select. Local folders and S3 must agree. Each file holds its own name.
/// </summary>
internal static class ListingCases
{
    public static readonly string[] Files =
    [
        "a.log", "b.txt", "it's 100% snö+.log", "_SUCCESS", ".hidden", "c.log._COPYING_", "day=1/p.log", "2024-01/d.log",
        "2024-01/deep/e.log", "2024-02/f.txt", "_temporary/g.log",
    ];

    public static TheoryData<string, string, string[]> All => new()
    {
        { "", "", ["a.log", "b.txt", "day=1/p.log", "it's 100% snö+.log"] },
        { "a.log", "", ["a.log"] },
        { "2024-01/", "", ["2024-01/d.log"] },
        { "2024-01", "recursiveFileLookup=true", ["2024-01/d.log", "2024-01/deep/e.log"] },
        { "", "pathGlobFilter=?.{txt,LOG}", ["b.txt"] },
        { "2024-*", "", ["2024-01/d.log", "2024-02/f.txt"] },
        { "*/*.log", "", ["2024-01/d.log", "day=1/p.log"] },
        { "2024-0[^1]/*", "", ["2024-02/f.txt"] },
        { "{a.log,2024-01/deep/[a-e].log}", "", ["2024-01/deep/e.log", "a.log"] },
        { "", "modifiedBefore=2020-01-01T00:00:00", [] },
        { "2024", "", [] },
    };
}
