//! `compare`, from files to standard output.

use crate::folder::Folder;

const FILES: [(&str, &str); 4] = [
    ("ours.csv", "id,name,weight_pct\nBRK/B,=Berk,60\nAAA,Alder,40\n"),
    ("fund.csv", "Ticker,weight_pct\nBRK.B,45\nZZZ,45\n"),
    ("levels.csv", "date,price_return,total_return,divisor\n2025-07-01,1000,1000,7\n2025-07-02,1010,1020,7\n"),
    ("published.csv", "Date,Close,Total Return\n2025-07-01,50,200\n2025-07-02,50.5,203.9\n"),
];

#[test]
fn two_baskets_give_a_row_for_each_security_with_the_largest_difference_first() {
    let done = Folder::with(&FILES).run("compare ours.csv fund.csv");
    let expected = "id,name,held,weight_a_pct,weight_b_pct,difference_pct,id_b,matched_by,step,reason,\
                    membership_pct,price_pct,shares_pct,float_pct,tier_or_score_pct,capping_pct,others_pct,unknown_pct\n\
                    ZZZ,ZZZ,only_b,,50,-50,,,,,-50,0,0,0,0,0,0,0\n\
                    AAA,Alder,only_a,40,,40,,,,,40,0,0,0,0,0,0,0\n\
                    BRK/B,'=Berk,both,60,50,10,BRK.B,ticker without punctuation,Others,\
                    Up 10.00% from others joining and leaving,0,0,0,0,0,0,10,0\n";
    assert_eq!((done.status, done.printed.as_str()), (0, expected));
    assert!(
        done.said
            .contains("1 in both, 1 only in ours.csv, 1 only in fund.csv. Overlap by weight 50.00%")
    );
    assert!(done.said.contains("sum to 90.00%"));
}

#[test]
fn levels_are_paired_by_name_rebased_and_flagged() {
    let folder = Folder::with(&FILES);
    // 2.00% against 1.95% is 5 basis points.
    let done = folder.run("compare levels.csv published.csv");
    let last = "2025-07-02,total_return,1020.00000000,203.90000000,1019.50000000,4.9044,5.0000,Y,Y";
    assert_eq!((done.status, done.printed.lines().count(), done.printed.lines().last()), (0, 3, Some(last)));
    assert!(done.said.contains("multiplied by 5.000000"));
    let done = folder.run("compare levels.csv published.csv --series-b close");
    assert!(
        done.printed
            .ends_with("2025-07-02,price_return,1010.00000000,50.50000000,1010.00000000,0.0000,0.0000,N,N\n")
    );
}

#[test]
fn a_basket_and_levels_cannot_be_compared() {
    let done = Folder::with(&FILES).run("compare levels.csv ours.csv");
    assert_eq!((done.status, done.printed.as_str()), (1, ""));
    assert!(done.said.contains("ours.csv is a basket and levels.csv holds levels"));
}
