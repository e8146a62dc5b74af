
#include "io/cameras/site_file.h"
#include "io/cameras/survey_json.h"
#include "io/text/document.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

constexpr const char* kSiteText = R"(name: test
cameras:
  left: {size: [640, 480], fx: 600, fy: 600, cx: 320, cy: 240}
  right: {size: [640, 480], fx: 600, fy: 600, cx: 320, cy: 240}
head:
  baseline: 0.3
  height: 1.5
views: views.csv
)";
constexpr const char* kViewsText =
    "name,left,right,pan,tilt\na,img/é l.png,img/ar.png,0,-33.5\nb,img/bl.png,img/br.png,40,-33.5\n";

Survey survey_of(const Scratch& scratch, const std::string& site, const std::string& views) {
  scratch.write("views.csv", views);
  return read_site_file(scratch.write("site.yaml", site));
}

std::string site_error(const std::string& site, const std::string& views = kViewsText) {
  return error_of([&] { survey_of(Scratch(), site, views); });
}

std::string as_utf16(const std::string& text) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : replaced(text, "é", "\xE9")) bytes += {letter, '\0'};
  return bytes;
}

TEST(SiteFile, ReadsFilesAsPeopleSaveThem) {
  const Scratch scratch;
  const Survey clean = survey_of(scratch, kSiteText, kViewsText);
  EXPECT_DOUBLE_EQ(clean.views[1].pan, radians(40));
  EXPECT_EQ(clean.views[0].frames[kLeft].path, scratch / "img/é l.png");
  const std::string views = kViewsText;
  const std::string mark = "\xEF\xBB\xBF";
  for (const std::string& saved : {mark + views, as_utf16(views), replaced(views, "\n", "\r\n"),
                                   replaced(replaced(views, ",", ";"), "33.5", "33,5"), replaced(views, ",", "\t"),
                                   "Sol 3 panorama\n\n" + replaced(views, "\n", "\n,,,,\n"), replaced(views, "/", "\\"),
                                   std::string("TILT,Note,Pan,Right,LEFT,Name\n-33.5,\"x, y\",0,img/ar.png,img/é "
                                               "l.png,a\n-33.5,,40,img/br.png,img/bl.png,b")}) {
    EXPECT_EQ(to_json(survey_of(scratch, kSiteText, saved)), to_json(clean)) << saved;
  }
  for (const std::string& saved : {mark + kSiteText, as_utf16(kSiteText), replaced(kSiteText, " ", "\xC2\xA0"),
                                   replaced(kSiteText, "\n", "\r\n")}) {
    EXPECT_EQ(to_json(survey_of(scratch, saved, views)), to_json(clean));
  }
}

TEST(SiteFile, StatesLensTolerancesForBothEyesOrForOne) {
  const std::string both = std::string(kSiteText) + "lens_tolerance: {focal_length: 1.5, distortion: 0}\n";
  const Survey survey = survey_of(Scratch(), replaced(both, "left: {", "left: {tolerance: Fixed, "), kViewsText);
  EXPECT_EQ(survey.lens_tolerances[kLeft], (LensTolerance{0.0, 0.0, 0.0}));
  EXPECT_EQ(survey.lens_tolerances[kRight], (LensTolerance{1.5, std::nullopt, 0.0}));
  EXPECT_EQ(survey_from_json(to_json(survey)).lens_tolerances, survey.lens_tolerances);
  EXPECT_THAT(site_error(replaced(both, "1.5, d", "-1, d")), HasSubstr("site.yaml:9: focal_length"));
  EXPECT_THAT(site_error(replaced(both, "focal_length", "fx")), HasSubstr("unknown key \"fx\""));
  EXPECT_THAT(site_error(std::string(kSiteText) + "lens_tolerance: 3\n"), HasSubstr("must be `fixed`"));
}

TEST(SiteFile, NamesThePlaceTheCauseAndTheWayOut) {
  EXPECT_THAT(site_error(replaced(kSiteText, "baseline", "basline")),
              HasSubstr(R"(site.yaml:6: unknown key "basline": did you mean "baseline"?)"));
  EXPECT_THAT(site_error(replaced(kSiteText, "  height", "\theight")),
              HasSubstr("site.yaml:7: this line is indented with a tab"));
  EXPECT_THAT(site_error(replaced(kSiteText, "0.3", "500")), HasSubstr("is it in metres"));
  EXPECT_THAT(site_error(replaced(kSiteText, "0.3", "0,3")), HasSubstr("write 0.3"));
  EXPECT_THAT(site_error(std::string(kSiteText) + "format: 2\n"), HasSubstr("newer"));
  EXPECT_THAT(site_error(kSiteText, replaced(kViewsText, "33.5", "33,5")), HasSubstr("views.csv:2:"));
  EXPECT_THAT(site_error(kSiteText, replaced(replaced(kViewsText, "-33.5", "-0.585"), "40", "0.698")),
              HasSubstr("radians"));
  EXPECT_THAT(site_error(kSiteText, replaced(kViewsText, "\nb,", "\nA,")), HasSubstr("two views are named"));
}

TEST(SiteFile, RefusesNamesAndPathsThatLeadElsewhere) {
  EXPECT_THAT(site_error(kSiteText, replaced(kViewsText, "\nb,", "\n../b,")), HasSubstr("cannot be a folder's"));
  EXPECT_THAT(site_error(replaced(kSiteText, "views.csv", std::string(300, 'a'))), HasSubstr("too long"));
  EXPECT_THAT(site_error(replaced(kSiteText, "views.csv", "/vsimem/views.csv")), HasSubstr("local"));
}

TEST(SiteFile, RefusesWhatIsOverALimit) {
  std::string many = "left,right,pan,tilt\n";
  for (int view = 0; view < 2001; ++view) many += "l.png,r.png,0,-30\n";
  EXPECT_THAT(site_error(kSiteText, many), HasSubstr("the limit is 2000"));
  EXPECT_THAT(site_error("name: " + std::string(100, '[') + std::string(100, ']')), HasSubstr("nested"));
}

TEST(Table, ReadsBackAnyQuotedText) {
  const Scratch scratch;
  EXPECT_TRUE(holds([&] {
    const std::string text =
        "x" + *rc::gen::container<std::string>(rc::gen::elementOf(std::string("a ,;\"\n#\t"))) + "x";
    const Node table = read_table(scratch.write("table.csv", "name,size\n\"" + replaced(text, "\"", "\"\"") + "\",7\n"),
                                  {"name", "size"});
    RC_ASSERT(table.items().at(0).at("name").text() == text);
    RC_ASSERT(table.items().at(0).at("size").number() == 7);
  }));
}

TEST(SiteFile, AnyDamageGivesASurveyOrAnInputError) {
  const Scratch scratch;
  EXPECT_TRUE(holds([&](std::uint64_t seed) {
    Random random(seed);
    std::array<std::string, 2> texts = {kSiteText, kViewsText};
    std::string& text = texts[random.index(2)];
    text.replace(random.index(text.size()), random.index(6), random.index(3), static_cast<char>(random.index(256)));
    const std::string error = error_of([&] { survey_of(scratch, texts[0], texts[1]); });
    RC_ASSERT(error == "no error" || error.starts_with('/'));
  }));
}

}  // namespace

}  // namespace shadowline
