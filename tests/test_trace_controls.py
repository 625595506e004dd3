"""The nodes, the round box, the channels and the address of a trace page. HARNESS names the binary."""

from urllib.parse import urlencode

from devices import DEEP_PATH, DESKTOP, FAILING, NECKLACE, PHONE, DeviceTest, go_to_round, marked, press
from playwright.sync_api import expect


def centre(page, node):
    box = page.locator("#network .node .disc").nth(node).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class NodeTest(DeviceTest):
    def test_a_click_on_a_node_follows_its_rumor(self):
        journey = self.trace(DEEP_PATH)["journey"]
        rumor = journey[0]["from"]
        page = self.open(DESKTOP)
        page.mouse.move(*centre(page, rumor))
        expect(page.locator("#network .tags text")).to_have_text(f"{rumor} knows 1 of 128 rumors")
        page.mouse.click(*centre(page, rumor))
        expect(page.locator("#summary")).to_contain_text(f"after {journey[-1]['round'] + 1:,} rounds")
        self.assertEqual(marked(page, "chosen"), [rumor])
        for holders, hop in enumerate(journey[:3], start=2):
            page.click("#next-stop")
            expect(page.locator("#caption")).to_contain_text(
                f"After round {hop['round']}, {holders} of 128 nodes have the rumor. New: {hop['to']}."
            )
            expect(page.locator("#network .has-rumor")).to_have_count(holders)

    def test_a_tap_near_a_node_names_it_in_letters_that_can_be_read(self):
        self.trace(DEEP_PATH)
        page = self.open(PHONE)
        page.locator("#network").scroll_into_view_if_needed()
        leftmost = min(range(128), key=lambda node: centre(page, node)[0])
        x, y = centre(page, leftmost)
        page.touchscreen.tap(x - 12, y)
        tag = page.locator("#network .tags text")
        expect(tag).to_have_text(str(leftmost))
        self.assertGreaterEqual(tag.bounding_box()["height"], 12)
        expect(page.locator("#subject-title")).to_have_text(f"The rumor of node {leftmost}")

    def test_the_keyboard_names_every_node_from_one_tab_stop(self):
        self.trace(DEEP_PATH)
        page = self.open(DESKTOP)
        tag = page.locator("#network .tags text")
        for key, node in (("Tab", 0), ("ArrowLeft", 127), ("Home", 0), ("ArrowRight", 1), ("ArrowDown", 2)):
            page.keyboard.press(key)
            expect(tag).to_have_text(f"{node} knows 1 of 128 rumors")
        expect(page.locator(".node:focus .rim")).to_have_css("stroke-width", "5px")
        page.keyboard.press("Enter")
        expect(page.locator("#subject-title")).to_have_text("The rumor of node 2")
        page.keyboard.press("Tab")
        expect(page.locator("#play")).to_be_focused()

    def test_in_a_broadcast_a_node_says_when_it_gets_the_rumor_of_the_source(self):
        hop = self.trace("--protocol decay --task broadcast --source 7 --family grid --n 36")["journey"][-1]
        page = self.open(DESKTOP)
        page.select_option("#node-menu", label=str(hop["to"]))
        expect(page.locator("#summary")).to_contain_text(f"Node {hop['to']} gets the rumor in round {hop['round']}.")

    def test_names_from_a_file_stay_text_in_the_panel_the_drawing_and_the_address(self):
        name = "<img src=x>&hop=1#%"
        (self.folder / "g.csv").write_text(f"source,target\n{name},b\nb,c\nc,{name}\n")
        self.trace("--protocol round-robin --graph g.csv")
        page = self.open(PHONE)
        page.select_option("#node-menu", label=name)
        expect(page).to_have_url(self.address("#" + urlencode({"node": name})))
        page.reload()
        expect(page.locator("#subject-title")).to_have_text(f"The rumor of node {name}")
        expect(page.locator("#network .tags text")).to_have_text(name)
        expect(page.locator("img")).to_have_count(0)


class RoundTest(DeviceTest):
    def test_the_box_goes_to_a_round_and_refuses_anything_else(self):
        self.trace(NECKLACE)
        for device in (DESKTOP, PHONE):
            page = self.open(device)
            page.fill("#round-box", "40")
            press(device, page.get_by_role("button", name="Go"))
            expect(page.locator("#round")).to_have_text("Round 40")
            for nonsense in ("soon", "-3", "1.5", "4,0", "", "<b>"):
                go_to_round(page, nonsense)
                expect(page.locator("#notice")).to_have_text(
                    f"“{nonsense}” is not a round. Give a whole number from 0 to 270."
                )
                expect(page.locator("#round")).to_have_text("Round 40")
            go_to_round(page, "1,000")
            expect(page.locator("#notice")).to_have_text("The run ends with round 270, so the player landed there.")
            expect(page.locator("#round")).to_have_text("Done after 271 rounds")

    def test_a_jump_into_a_silent_stretch_says_where_it_landed(self):
        self.trace(NECKLACE)
        page = self.open(DESKTOP, "#round=250")
        notice = page.locator("#notice")
        expect(notice).to_have_text(
            "No node transmits in rounds 223 to 269, so the player landed on round 222 instead of round 250."
        )
        expect(page.locator("#round")).to_have_text("Round 222")
        page.click("#back")
        expect(notice).to_be_empty()
        chart = page.locator("#chart")
        chart.click(position={"x": 0.93 * chart.bounding_box()["width"], "y": 100})
        expect(notice).to_contain_text("landed on round 222")
        expect(self.open(PHONE, "#round=250").locator("#notice")).to_be_in_viewport(ratio=0.9)

    def test_the_last_frame_of_a_failed_run_says_that_it_is_not_done(self):
        rounds = sum(hop["wait"] for hop in self.trace(FAILING)["journey"])
        page = self.open(DESKTOP, "#news=only")
        page.press("#slider", "End")
        expect(page.locator("#round")).to_have_text(f"Not done after {rounds:,} rounds")

    def test_the_chosen_channel_outlasts_a_phase_without_it(self):
        self.trace(NECKLACE)
        page = self.open(PHONE, "#round=40")
        channel = page.get_by_label("strong selector of 35")
        channel.tap()
        go_to_round(page, 270)
        expect(channel).to_be_checked()
        expect(page.locator("#channels")).to_contain_text("not in this phase")
        go_to_round(page, 40)
        expect(channel).to_be_checked()

    def test_the_chosen_channel_is_found_at_its_place_in_the_next_phase(self):
        self.trace(DEEP_PATH)
        page = self.open(DESKTOP, "#round=40")
        channel = page.get_by_label("round-robin")
        row_of_channel = "(button) => button.closest('tr').rowIndex"
        channel.click()
        first_place = channel.evaluate(row_of_channel)
        go_to_round(page, 4000)
        self.assertNotEqual(channel.evaluate(row_of_channel), first_place)
        expect(channel).to_be_checked()
        self.assertEqual(page.locator("#network .transmits").count(), 1)


class AddressTest(DeviceTest):
    def test_it_follows_the_player_without_filling_the_history(self):
        self.trace(NECKLACE)
        page = self.open(DESKTOP, "#round=40")
        expect(page.locator("#round")).to_have_text("Round 40")
        entries = page.evaluate("history.length")
        page.click("#forward")
        expect(page).to_have_url(self.address("#round=41"))
        page.select_option("#speed", "200")
        page.click("#play")
        page.wait_for_url(self.address("#round=270"))
        self.assertEqual(page.evaluate("history.length"), entries)

    def test_back_forward_reload_and_a_link_restore_the_view(self):
        self.trace(DEEP_PATH)
        page = self.open(DESKTOP)
        caption = page.locator("#caption")
        page.get_by_label("round-robin").click()
        page.get_by_label("Show hop 3", exact=True).click()
        page.click("#next-stop")
        chance, address = caption.text_content(), f"#round={page.input_value('#round-box')}&hop=3&chance=2"
        page.select_option("#node-menu", label="17")
        page.go_back()
        expect(page).to_have_url(self.address(address + "&channel=round-robin"))
        expect(caption).to_have_text(chance)
        page.reload()
        for restored in (page, self.open(PHONE, address + "&channel=round-robin")):
            expect(restored.locator("#caption")).to_have_text(chance)
            expect(restored.get_by_label("round-robin")).to_be_checked()
        page.go_forward()
        expect(page.locator("#subject-title")).to_have_text("The rumor of node 17")
        page.go_back()
        page.go_back()
        expect(page.locator("#round")).to_have_text("Before round 0")
        expect(page.locator("#subject")).to_be_hidden()

    def test_nonsense_gets_a_notice_and_the_rest_applies(self):
        self.trace(NECKLACE)
        page = self.open(DESKTOP)
        for fragment, notice, heading in (
            ("#round=soon", "“soon” is not a round.", "Before round 0"),
            ("#round=40&hop=99", "The page has no hop “99”.", "Round 40"),
            ("#round=41&hop=1&chance=99", "The page has no chance “99” of this hop.", "Round 41"),
            ("#round=42&chance=1", "A chance needs a hop.", "Round 42"),
            ("#round=43&node=%3Cb%3E", "No node is called “<b>”.", "Round 43"),
            ("#round=44&channel=%", "No channel is called “%”.", "Round 44"),
            ("#round=45&news=some", "“news” can be “only”", "Round 45"),
            ("#round=" + "9" * 400, "The run ends with round 270", "Done after 271 rounds"),
        ):
            page.goto(self.address(fragment))
            expect(page.locator("#notice")).to_contain_text(notice)
            expect(page.locator("#round")).to_have_text(heading)


class PhoneTest(DeviceTest):
    def test_nothing_scrolls_sideways_and_every_control_fits_a_finger(self):
        names = [f"m3-{100 + node}.grenoble.iot-lab.info" for node in range(30)]
        arcs = [f"{names[node]} {names[(node + step) % 30]}" for node in range(30) for step in (1, 2, 5)]
        (self.folder / "g.txt").write_text("\n".join(arcs))
        for arguments in (DEEP_PATH, "--protocol regular --graph g.txt", "--protocol cgr --family cycle --n 300"):
            with self.subTest(arguments):
                self.trace(arguments)
                page = self.open(PHONE, "#hop=1")
                for part in ("html", "#hops"):
                    self.assertEqual(page.locator(part).evaluate("(it) => it.scrollWidth - it.clientWidth"), 0)
                self.assertEqual(page.evaluate("innerWidth"), 390)
                controls = page.locator("button, select, label, input:not([type=radio], [type=checkbox])")
                boxes = controls.evaluate_all("(all) => all.map((it) => it.getBoundingClientRect().toJSON())")
                self.assertGreaterEqual(min(min(box["width"], box["height"]) for box in boxes), 44)
